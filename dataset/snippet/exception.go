package snippet

func exceptionNamed(name string) value { return opaque(name) }
