#include "cli/program.hpp"

int main(int argc, char** argv) { return mandelbench::run_program(argc, argv); }
