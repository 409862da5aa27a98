// What each PTX instruction of a kernel costs in the machine code that ptxas makes of it.
#pragma once

#include "simulator/gpu.hpp"

namespace mandelbench {

// Without nvdisasm the costs are the usual ones. Throws InputError if there is no ptxas.
sim::MachineCode machine_code_of(const sim::Kernel& kernel, int capability);

}  // namespace mandelbench
