# shellcheck shell=bash
# Completes commands and options from the program's own help, so that it never falls behind.
_stackdist() {
    local word=${COMP_WORDS[COMP_CWORD]} command=("${COMP_WORDS[0]}") listed
    ((COMP_CWORD > 1)) && command+=("${COMP_WORDS[1]}")
    ((COMP_CWORD > 2)) && [ "${COMP_WORDS[1]}" = paging ] && command+=("${COMP_WORDS[2]}")
    if [[ $word == -* ]]; then
        listed=$("${command[@]}" --help 2>/dev/null | sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p')
    elif ((COMP_CWORD == 1)) || [ "${COMP_WORDS[*]:1:COMP_CWORD-1}" = paging ]; then
        listed=$("${command[@]}" --help 2>/dev/null | sed -nE 's/^  ([a-z]+)  +.*/\1/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "${listed:-}" -- "$word")
}
complete -o default -F _stackdist stackdist
