set encoding utf8
set datafile separator "\t"
unset key
set border 3 linecolor rgb "#555555"
set tics out nomirror scale 0.5 textcolor rgb "#333333"
set grid back linetype 1 linecolor rgb "#e6e6e6" linewidth 0.8
set errorbars 0.6
# From version 6 on, an error bar would blank out the markers of other series at its point.
set pointintervalbox 0
set clip two
unset colorbox
unset mxtics
unset mytics
set terminal svg size width, height dynamic noenhanced font "Arial,14" background "white"
set output name.".svg"
