tp360_library(programs base asm link)
