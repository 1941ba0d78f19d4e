tp360_library(cpu base isa)
