
# dirac-tex: run TeX on copies in which the \dirac… macros are replaced.
# Keep this below any line that sets $pdflatex, $lualatex, $xelatex or $latex.
for my $command ($pdflatex, $lualatex, $xelatex, $latex) {
    next if $command =~ /\brun-engine\b|^\s*internal\b/;
    my $program = $ENV{DIRAC_TEX} || 'dirac-tex';
    $program =~ s/(["\$`\\])/\\$1/g unless $^O eq 'MSWin32';
    $command .= ' %O %S' unless $command =~ /%/;
    $command = "\"$program\" run-engine %S -- $command";
}
