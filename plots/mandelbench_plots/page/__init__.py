"""What the page of a report has beside its figures and tables."""
