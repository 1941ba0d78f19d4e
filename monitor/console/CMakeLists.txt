tp360_library(console base)
