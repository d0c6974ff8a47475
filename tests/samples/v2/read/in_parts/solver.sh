echo "$1 $2" >> calls
printf "t db\n0 -$1\n\nt mag\n0 $1\n"
