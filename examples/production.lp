\ A week of a workshop that builds new machines and rebuilds returned ones.
\ The rebuilding line costs 900 to set up, and the rent is 500.
Maximize
 profit: 140 new + 95 rebuilt - 900 line - 45 overtime - 500
Subject To
 hours:   7 new + 3 rebuilt - overtime <= 160
 returns: rebuilt - 35 line <= 0
 demand:  new + rebuilt <= 42
Bounds
 overtime <= 12.5
General
 new rebuilt
Binary
 line
End
