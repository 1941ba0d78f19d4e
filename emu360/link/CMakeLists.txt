tp360_library(link base)
