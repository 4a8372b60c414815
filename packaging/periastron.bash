# Completion for bash, and for zsh after `autoload -U bashcompinit && bashcompinit`.
_periastron() {
    local IFS=$'\n'
    # shellcheck disable=SC2207
    COMPREPLY=($(COMP_LINE=$COMP_LINE COMP_POINT=$COMP_POINT "${COMP_WORDS[0]}" --complete ${BASH_VERSION:+bash}))
    if [[ -n $BASH_VERSION && ${COMPREPLY[0]} == *= ]]; then compopt -o nospace 2> /dev/null; fi
    return 0
}
complete -o default -F _periastron periastron
