echo "$1 $2" >> calls
echo "f = $1"
