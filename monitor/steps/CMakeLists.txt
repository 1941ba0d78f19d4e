tp360_library(steps base isa cpu link supervisor datasets)
