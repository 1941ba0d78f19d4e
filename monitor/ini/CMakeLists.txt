tp360_library(ini_file base lib::inih)
