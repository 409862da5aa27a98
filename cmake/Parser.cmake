# tree-sitter and its grammar for CUDA, with which `check` reads C, C++, CUDA and OpenCL. Debian has
# no such grammar, so both come as C source from their makers' packages on PyPI.
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()
set(pypi https://files.pythonhosted.org/packages)
FetchContent_Declare(
  tree_sitter SOURCE_SUBDIR none
  URL ${pypi}/66/7c/0350cfc47faadc0d3cf7d8237a4e34032b3014ddf4a12ded9933e1648b55/tree-sitter-0.25.2.tar.gz
  URL_HASH SHA256=fe43c158555da46723b28b52e058ad444195afd1db3ca7720c59a254544e9c20)
FetchContent_Declare(
  tree_sitter_cuda SOURCE_SUBDIR none
  URL ${pypi}/3c/8c/2e94a1a74bb712db60d69a912dffe79159f4abcef0022ad02587577e299e/tree_sitter_cuda-0.21.1.tar.gz
  URL_HASH SHA256=fb00bf6620f04c2bc1366d46fdd6d81e15330dba53c6794e318365e354480577)
FetchContent_MakeAvailable(tree_sitter tree_sitter_cuda)

set(core ${tree_sitter_SOURCE_DIR}/tree_sitter/core/lib)
set(grammar ${tree_sitter_cuda_SOURCE_DIR}/src)
set(MB_PARSER_HEADERS ${core}/include)
foreach(source ${core}/src/lib.c ${grammar}/parser.c ${grammar}/scanner.c)
  cmake_path(GET source STEM name)
  set(object ${CMAKE_CURRENT_BINARY_DIR}/tree_sitter_${name}.o)
  # A C++ compiler reads C too, and the project needs no other.
  add_custom_command(
    OUTPUT ${object} DEPENDS ${source} VERBATIM
    COMMAND ${CMAKE_CXX_COMPILER} -x c -std=gnu11 -O1 -w -fPIC -I${core}/include -I${core}/src -c ${source} -o ${object})
  list(APPEND MB_PARSER_OBJECTS ${object})
endforeach()
