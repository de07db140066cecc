# A project of a user's, which gets Saddle from an installation or from a git URL.
cmake_minimum_required(VERSION 3.21)
project(User LANGUAGES CXX)

if(NEURAL_SOURCE)
  find_package(Saddle REQUIRED COMPONENTS torch)
  add_executable(user ${NEURAL_SOURCE})
  target_link_libraries(user PRIVATE Saddle::torch)
  return()
endif()

if(SADDLE_URL)
  include(FetchContent)
  FetchContent_Declare(Saddle GIT_REPOSITORY ${SADDLE_URL} GIT_TAG ${SADDLE_COMMIT})
  FetchContent_MakeAvailable(Saddle)
else()
  find_package(Saddle REQUIRED)
endif()

add_executable(user main.cpp)
target_link_libraries(user PRIVATE Saddle::saddle)
