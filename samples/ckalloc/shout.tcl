load ./libshout.so
puts [memory info]
puts [shout hello]
