tp360_library(crowd base)
