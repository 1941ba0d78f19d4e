tp360_library(jobs base catalog console jcl online steps store supervisor utilities workers lib::xxhash)
