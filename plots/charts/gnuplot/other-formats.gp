
set terminal pngcairo size 1.5 * width, 1.5 * height noenhanced font "Arial,14" \
    fontscale 1.125 linewidth 1.5 pointscale 2.2 background "white"
set output name.".png"
replot

set terminal pdfcairo size width / 100.0, height / 100.0 noenhanced font "Arial,14" \
    fontscale 0.54 linewidth 1.1 pointscale 1.05
set output name.".pdf"
replot
unset output
