tp360_library(jit base isa cpu lib::zydis)
