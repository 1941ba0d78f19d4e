tp360_tests(client base client)
add_dependencies(test_client tp360 tp360-res tp360-loadgen example_send example_pipeline)
