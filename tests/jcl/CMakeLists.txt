tp360_tests(jcl base jcl catalog utilities steps supervisor workers)
add_dependencies(test_jcl tp360)
