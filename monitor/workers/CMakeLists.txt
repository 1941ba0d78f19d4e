tp360_library(workers base Threads::Threads)
