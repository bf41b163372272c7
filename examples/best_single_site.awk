# A solver in another language: open the one site that is cheapest on its own.
#
#   clscbench bench smoke --solver "exec:awk -f examples/best_single_site.awk" --out out/awk

BEGIN { answer = ARGV[2]; ARGC = 2 }  # read the problem file only
NR == 2 { sites = $3 }
NR >= 4 { for (j = 1; j <= sites; j++) total[j] += (NR == 6 ? -$j : $j) }  # line 6: savings
END {
    best = 1
    for (j = 2; j <= sites; j++) if (total[j] < total[best]) best = j
    print "plan", best - 1, "/", best - 1 > answer
}
