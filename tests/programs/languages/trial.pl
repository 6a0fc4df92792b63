use strict;
use List::Util 'sum';
use POSIX;

sub deep { my $n = shift; $n ? deep($n - 1) + 1 : 0 }

chomp(my $word = <STDIN>);
print "é\n" if $word eq 'right' or $word eq 'deep' and deep(200000) == sum(100000, 100000);
print "e\n" if $word eq 'wrong';
print 1 / (length($word) - 5) if $word eq 'crash';
1 while $word eq 'loop';
my @kept = $word eq 'hog' ? map { $word x 350000 } 1 .. 1000 : ();
print length($word x (1 << 28)) if $word eq 'huge';
