# Reads the output of `oclgrind --inst-counts stackdist bench --kernels --csv`, and fails unless the
# global memory traffic that the engine has counted is close to what the simulator saw.
/^Instructions executed for kernel/ {
    kernel[++launches] = substr($5, 2, length($5) - 3)
    next
}
/ - (load|store) global / { bytes[launches] += substr($5, 2) }
# Built-ins on global pointers: an atomic reads and writes a word, and a struct is copied whole.
/ - call _Z[0-9]+atomic.*AS1/ { bytes[launches] += 8 * $1 }
/ - call _Z7vstore4.*AS1/ { bytes[launches] += 16 * $1 }
/ - call llvm.mem(cpy|set).*p1i8/ { bytes[launches] += 12 * $1 }
/^references,/ {
    split($0, field, ",")
    references = field[3]
    counted[field[7]] = field[10]
    timed += field[9]
}
END {
    # The known-answer test and the warm-up come before the run that the table describes.
    for (i = launches - timed + 1; i <= launches; i++)
        seen[kernel[i]] += bytes[i] / references
    for (name in counted) {
        printf "%-22s %6.1f bytes a reference counted, %6.1f seen\n", name, counted[name], seen[name]
        all_counted += counted[name]
        all_seen += seen[name]
    }
    printf "%-22s %6.1f bytes a reference counted, %6.1f seen\n", "all", all_counted, all_seen
    exit !(timed > 0 && all_seen > 0.9 * all_counted && all_seen < 1.1 * all_counted)
}
