# Answers each request "MARK COUNT PATH" with up to COUNT bytes of the file, then
# MARK and a digit: 0 read, 3 missing, 4 not regular, 5 unreadable, 6 try again.
send() {
	part=$2
	while [ -n "$part" ]; do
		[ -L "$part" ] && return 4
		part=${part%/*}
	done
	[ -e "$2" ] || return 3
	[ -f "$2" ] || return 4
	[ -r "$2" ] || return 5
	{
		# The path may have changed since the tests, so test what was opened.
		[ -f /proc/self/fd/3 ] && [ "$(readlink /proc/self/fd/3)" = "$2" ] || return 6
		head -c "$1" <&3 || return 6
	} 3<"$2" || return 6
}
while IFS= read -r request; do
	mark=${request%% *} request=${request#* }
	send "${request%% *}" "${request#* }"
	printf '%s%s' "$mark" $?
done
