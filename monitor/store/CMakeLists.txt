tp360_library(store base lib::lmdb lib::xxhash Threads::Threads)
