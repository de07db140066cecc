# shellcheck shell=bash
# Completion for saddle. The words come from the program's own help, so they cannot go stale.

_saddle() {
  local program=$1 word=$2 previous=$3 words=
  if ((COMP_CWORD == 1)); then
    words="$("$program" --help | sed -n '/^usage/,/^examples/s/^  \([a-z]*\) .*/\1/p') --help --version --srun"
  elif [[ $word == -* ]]; then
    words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[[:alnum:]-]*\).*/\1/p')
  elif [[ $previous == --method ]]; then
    words=$("$program" methods | sed -n 's/^\([a-z-]*\)  .*/\1/p')
  elif ((COMP_CWORD == 2)) && [[ $previous != convert ]]; then
    words=$("$program" solve --help | sed -n '/^kinds/,/^$/s/^  \([a-z]*\) .*/\1/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _saddle saddle
