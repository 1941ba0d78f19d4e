tp360_library(supervisor base cpu jit link)
