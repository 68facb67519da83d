# Kills the processes that have $1=$2 in their environment, the orphans that have
# no $1 at all, and the descendants of both, until none is left.
round=0
while [ $((round += 1)) -le 100 ]; do
	tagged=$(grep -l "$1=$2" /proc/[0-9]*/environ 2>/dev/null)
	[ $? -le 2 ] || exit 1
	doomed=' ' others=
	for dir in /proc/[0-9]*; do
		[ -O "$dir" ] && read -r stat 2>/dev/null <"$dir/stat" || continue
		pid=${dir#/proc/} stat=${stat##*) }
		state=${stat%% *} stat=${stat#* }
		parent=${stat%% *}
		[ "$state" = Z ] && continue
		case $tagged in *"$dir/"*) doomed="$doomed$pid " && continue ;; esac
		if [ "$parent" = 1 ] && ! grep -q "$1=" "$dir/environ" 2>/dev/null; then
			doomed="$doomed$pid "
		else
			others="$others $pid:$parent"
		fi
	done
	[ "$doomed" = ' ' ] && exit 0
	for pair in $others; do
		case $doomed in *" ${pair#*:} "*) doomed="$doomed${pair%:*} " ;; esac
	done
	kill -9 $doomed 2>/dev/null
	[ $round -le 3 ] || sleep 0.1
done
exit 1
