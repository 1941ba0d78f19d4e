tp360_library(config base http ini_file net online)
