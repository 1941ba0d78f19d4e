tp360_library(link base lib::xxhash)
