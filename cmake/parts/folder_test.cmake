# test_folder stands between the library and the calls that change a file system, to fail or die at
# each in turn.
if(TARGET test_folder)
  foreach(call write mkdirat linkat symlinkat renameat renameat2 unlinkat)
    target_link_options(test_folder PRIVATE "LINKER:--wrap=${call}")
  endforeach()
endif()
