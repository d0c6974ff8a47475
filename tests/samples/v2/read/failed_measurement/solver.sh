echo "$1 $2" >> calls
if awk "BEGIN { exit !($1 > 1.2) }"; then echo "rise = $1e-3"
else echo " .meas tran rise trig v(out) val=0.1 rise=1 failed!"; fi
