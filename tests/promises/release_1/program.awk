# A program of protocol version 1. It insists on that layout, and opens the last site.
BEGIN { answer = ARGV[2]; ARGC = 2 }
NR == 1 && $0 != "clscbench 1" { broken = "header" }
NR == 2 { customers = $2; sites = $3; if (NF != 3) broken = "sizes" }
NR == 3 && NF != 2 { broken = "seed and seconds" }
NR >= 4 && NF != sites { broken = "row " NR }
END {
    if (NR != 6 + 2 * customers) broken = "length"
    if (broken) { print "not version 1:", broken; exit 1 }
    print "plan", sites - 1, "/", sites - 1 > answer
    print "bound 1.5" > answer
}
