# Most of the time to compile a small file goes into the headers that it shares with its neighbours. So the files of a
# folder are compiled as one unit, and their private names must differ.

# Replaces the files in the list `variable` by one unit for each folder, whose name ends in `suffix`.
function(join_by_folder variable suffix)
  if(NOT PERIASTRON_UNITS)
    return()
  endif()
  set(folders)
  foreach(file IN LISTS ${variable})
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${file})
    cmake_path(GET path PARENT_PATH folder)
    list(APPEND folders ${folder})
    string(APPEND text_${folder} "#include \"${file}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES folders)
  set(units)
  foreach(folder IN LISTS folders)
    set(unit ${PROJECT_BINARY_DIR}/units/${folder}${suffix}.cpp)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text_${folder}}" @ONLY)
    list(APPEND units ${unit})
  endforeach()
  set(${variable} ${units} PARENT_SCOPE)
endfunction()

# Moves the files that match `pattern` from the list `from` to the list `to`.
function(take_matching from to pattern)
  set(taken ${${from}})
  list(FILTER taken INCLUDE REGEX ${pattern})
  list(FILTER ${from} EXCLUDE REGEX ${pattern})
  set(${to} ${taken} PARENT_SCOPE)
  set(${from} ${${from}} PARENT_SCOPE)
endfunction()
