# A program for version 3 of the protocol: exec3:awk -f one_site_for_life.awk
# It keeps one site open in both directions and every period: the one that is cheapest to run.
# It ignores opening costs, and all constraints but forbidden links.
BEGIN { answer = ARGV[2]; ARGC = 2 }  # read the problem file only
NR == 2 { n = $2; m = $3; T = $4; before_streams = 16 + 4 * T }
NR == 4 { for (t = 1; t <= T; t++) { discount[t] = $t; life += $t } }
NR >= 5 && NR <= 7 { for (j = 1; j <= m; j++) total[j] += life * (NR == 7 ? -$j : $j) }
NR == 1 || NR <= before_streams { next }
!rows_left { matrices = $2; rows_left = T + matrices * n; row = 0; next }  # a stream begins
{ rows_left--; row++ }
row <= T { for (i = 1; i <= n; i++) volume[row, i] = $i; next }
{
    i = (row - T - 1) % n + 1; matrix = int((row - T - 1) / n) + 1; weight = 0
    for (t = 1; t <= T; t++) if (matrices == 1 || t == matrix) weight += discount[t] * volume[t, i]
    if (weight) for (j = 1; j <= m; j++) if ($j == "inf") barred[j] = 1; else total[j] += weight * $j
}
END {
    for (j = 1; j <= m; j++) if (!barred[j] && (!best || total[j] < total[best])) best = j
    for (t = 1; t <= T; t++) plan = plan (t > 1 ? " |" : "") " " best - 1 " / " best - 1
    if (best) print "plan" plan > answer
}
