tp360_library(supervisor_rig supervisor asm link base test_support)
