tp360_library(utilities base asm link jcl datasets catalog)
