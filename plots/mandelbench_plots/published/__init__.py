"""The published tables in their own form. Nothing here needs matplotlib."""
