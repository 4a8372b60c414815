complete -c periastron -a '(COMP_LINE=(commandline -cp) periastron --complete)'
