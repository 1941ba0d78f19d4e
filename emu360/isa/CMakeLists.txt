tp360_library(isa base)
