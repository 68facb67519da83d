package text

import (
	"fmt"
	"strconv"
	"time"
)

// Clock gives a duration as 12ms, 1.4s, 3:12 or 1:03:12.
func Clock(d time.Duration) string {
	seconds := int(d.Seconds())
	switch {
	case d < time.Second:
		return fmt.Sprintf("%dms", max(d.Milliseconds(), 0))
	case seconds < 10:
		return fmt.Sprintf("%.1fs", d.Truncate(100*time.Millisecond).Seconds())
	case d < time.Hour:
		return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
	}
	return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

// Seconds is Clock for a number of seconds.
func Seconds(seconds float64) string { return Clock(time.Duration(seconds * float64(time.Second))) }

// Dollars gives a cost, which is unknown if nil. A small cost never shows as zero.
func Dollars(cost *float64) string {
	switch {
	case cost == nil:
		return "cost unknown"
	case *cost == 0:
		return "$0"
	case *cost < 0.001:
		return "<$0.001"
	case *cost < 0.1:
		return fmt.Sprintf("$%.3f", *cost)
	}
	return fmt.Sprintf("$%.2f", *cost)
}

// Compact gives a count as 950, 12.3k or 1.2M.
func Compact(n int64) string {
	switch {
	case n < 1000:
		return strconv.FormatInt(n, 10)
	case n < 999_950:
		return fmt.Sprintf("%.1fk", float64(n)/1e3)
	}
	return fmt.Sprintf("%.1fM", float64(n)/1e6)
}

// Count gives a number with a regular noun: "1 error", "2 errors".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
