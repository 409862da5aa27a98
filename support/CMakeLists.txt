mb_library(support UNTIMED LINK fmt::fmt nlohmann_json::nlohmann_json)
target_compile_features(mandelbench_support PUBLIC cxx_std_20)
target_include_directories(
  mandelbench_support PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/mandelbench>)

# The C library has iconv, but GNU libiconv's header may hide it, as in conda's include folder.
mb_probe(iconv_links "#include <iconv.h>\nint main() { return !iconv_open(\"\", \"\"); }"
         LINK_LIBRARIES fmt::fmt nlohmann_json::nlohmann_json)
if(NOT iconv_links)
  find_library(MB_ICONV iconv REQUIRED)
  target_link_libraries(mandelbench_support PRIVATE ${MB_ICONV})
endif()
