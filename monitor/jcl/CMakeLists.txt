tp360_library(jcl base datasets)
