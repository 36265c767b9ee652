# Reads abidiff's report of leaf changes, and fails unless each is a field added at the end of a
# struct that may grow. abidiff's own suppression for that also hides other changes to the struct.
# The suppression of private types misses enums. Their report ends at the next line that is not indented.
/^'enum sd_[a-z_]*' changed:$/ { is_private = 1; next }
is_private && /^ / { next }
{ is_private = 0 }
/^$/ || /^(Leaf changes|Changed leaf types) summary/ || /summary: 0 Removed, 0 Changed/ { next }
/^'struct stackdist_([a-z_]*_options|trace_facts|numa_facts|census_counts|byte_totals|sampling|device_stats)' changed:$/ {
    old_size = 0
    next
}
/^ *type size changed from/ { old_size = $5; next }
/^ *[0-9]+ data member insertions?:$/ { next }
/', at offset [0-9]+ \(in bits\)$/ && old_size > 0 && $(NF - 2) >= old_size { next }
{
    print "This breaks the released interface: " $0 > "/dev/stderr"
    broken = 1
}
END { exit broken }
