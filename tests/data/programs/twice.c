#include "tour.h"
int twice(int class) { return 2 * class; }
