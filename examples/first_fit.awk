# A program for version 2 of the protocol: exec2:awk -f first_fit.awk
# It opens every site that may open, and gives each customer its cheapest site that has room.
# It ignores site counts, so under those its plan may be refused.
BEGIN { answer = ARGV[2]; ARGC = 2 }  # read the problem file only
NR == 2 { n = $2; m = $3; after = 6 + 2 * n }
NR > 6 && NR <= after { for (j = 1; j <= m; j++) cost[NR - 7, j] = $j }
NR == after + 4 { for (j = 1; j <= m; j++) if (!$j) { sites = sites " " j - 1; usable[j] = 1 } }
NR == after + 5 || NR == after + 6 { for (j = 1; j <= m; j++) room[NR - after - 5, j] = $j }
NR == after + 7 || NR == after + 8 {
    d = NR - after - 7
    for (i = 1; i <= n; i++) {
        best = 0
        for (j = 1; j <= m; j++) {
            own = cost[d * n + i - 1, j]
            fits = usable[j] && own != "inf" && (room[d, j] == "inf" || room[d, j] >= $i)
            if (fits && (!best || own < least)) { best = j; least = own }
        }
        if (!best) exit
        if (room[d, best] != "inf") room[d, best] -= $i
        assigned = assigned (i == 1 ? " /" : "") " " best - 1
    }
    if (d) print "plan" sites " /" sites assigned > answer
}
