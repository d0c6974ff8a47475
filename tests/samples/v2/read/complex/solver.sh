echo "$1 $2" >> calls
printf "h = %e,%e\n" $1 $2
