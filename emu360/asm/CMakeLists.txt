tp360_library(asm base isa link)
