# A solver that prints its work, and gives up at the bound: work.sh SIZE SEED BOUND --NAME VALUE ...
echo "$@" | awk '{
    work = 1 + $2 % 7 / 20
    for (at = 5; at <= NF; at += 2) work *= 1 + 2 * $at * $at
    print ($1 * work < $3 ? $1 * work : $3)
}'
