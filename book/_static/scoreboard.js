// Filters the scoreboard's rows. The address holds the filters: ?paper=payload&verdict=differs
document.addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector(".sc-filters");
  if (!form) return;
  const menus = [...form.querySelectorAll("select")];
  const rows = [...document.querySelectorAll(".sc-board tbody tr")];

  // Menus and rows both follow the address, so Back and Forward cannot put them out of step.
  const showAddress = () => {
    const asked = new URLSearchParams(location.search);
    menus.forEach((menu) => {
      menu.value = asked.get(menu.name) ?? "";
      if (menu.selectedIndex < 0) menu.value = "";
    });
    rows.forEach((row) => {
      row.hidden = menus.some((menu) => menu.value && row.dataset[menu.name] !== menu.value);
    });
    const shown = rows.filter((row) => !row.hidden).length;
    form.querySelector("output").textContent = shown
      ? `${shown} of ${rows.length} rows`
      : "No row passes all these filters";
  };
  const goTo = (chosen) => {
    const address = new URL(location.href);
    address.search = new URLSearchParams(chosen.map((menu) => [menu.name, menu.value]));
    address.hash = form.id;
    history.pushState(null, "", address);
    showAddress();
  };

  form.addEventListener("change", () => goTo(menus.filter((menu) => menu.value)));
  form.querySelector("button").addEventListener("click", () => goTo([]));
  window.addEventListener("popstate", showAddress);
  window.addEventListener("pageshow", showAddress);
  showAddress();
  if (!location.hash && menus.some((menu) => menu.value)) location.replace(`#${form.id}`);
});
