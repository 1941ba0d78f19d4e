tp360_library(catalog base link jcl datasets steps lib::xxhash)
