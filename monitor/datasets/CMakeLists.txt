tp360_library(datasets base cpu supervisor lib::xxhash)
