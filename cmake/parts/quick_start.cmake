# Loading libxml2, ICU and the C++ runtime takes longer than most packings do. So the command holds
# its own copy of libxml2, if that has an archive and a trial link works; otherwise, and in the
# libraries that we install, it stays shared. So do libelf and libcsv, which are under the LGPL.
option(COREPLAN_QUICK_START "Link libxml2 into the command" ON)
if(NOT COREPLAN_QUICK_START OR COREPLAN_SANITIZE OR COREPLAN_FUZZ)
  return()
endif()

set(QUICK_LIBRARIES "")
foreach(name xml2 lzma z)
  find_library(ARCHIVE_${name} lib${name}.a)
  mark_as_advanced(ARCHIVE_${name})
  if(NOT ARCHIVE_${name})
    return()
  endif()
  list(APPEND QUICK_LIBRARIES ${ARCHIVE_${name}})
endforeach()

# libxml2 asks ICU for the encodings that iconv lacks, but our readers give it only UTF-8. With
# ucnv_open always failing, the rest is never called, and ICU's 30 MB stay out.
set(QUICK_OPTIONS -Wl,--as-needed -Wl,--gc-sections)
pkg_check_modules(ICU QUIET icu-uc)
string(REGEX MATCH "^[0-9]+" ICU_MAJOR "${ICU_VERSION}")
foreach(name ucnv_open ucnv_close ucnv_convertEx ucnv_setFromUCallBack ucnv_setToUCallBack
             UCNV_FROM_U_CALLBACK_STOP UCNV_TO_U_CALLBACK_STOP)
  list(APPEND QUICK_OPTIONS -Wl,--defsym=${name}_${ICU_MAJOR}=cli_open_no_converter)
endforeach()

include(CheckCSourceCompiles)
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_LIBRARIES ${QUICK_LIBRARIES} Threads::Threads m)
set(CMAKE_REQUIRED_LINK_OPTIONS ${QUICK_OPTIONS})
check_c_source_compiles([[
  int xmlCtxtReadMemory(void);
  void cli_open_no_converter(void) {}
  int main(void) { return xmlCtxtReadMemory(); }
]] QUICK_START_LINKS)
cmake_pop_check_state()

# Their licences ask that their notices go with each copy.
function(append_notice library package)
  set(notice /usr/share/doc/${package}/copyright)
  if(NOT EXISTS ${notice})
    message(STATUS "No ${notice}: add the notice of ${library} before you distribute the command")
    return()
  endif()
  file(READ ${notice} text)
  file(APPEND ${PACKAGE_BINARY}/copyright
       "\n==== The command contains ${library}, under these terms ====\n\n${text}")
endfunction()

if(QUICK_START_LINKS)
  append_notice(libxml2 libxml2-dev)
  append_notice(liblzma liblzma-dev)
  append_notice(zlib zlib1g-dev)
  target_link_libraries(coreplan PRIVATE ${QUICK_LIBRARIES})
  target_link_options(coreplan PRIVATE ${QUICK_OPTIONS})
endif()
